import { useEffect, useState } from "preact/hooks";
import { Icon } from "../ui/Icon";
import { dropped, picked, type Arrival } from "./files";

/** The three ways in for files: two pickers, and a drop anywhere on the page. */
export function FileIntake({ onArrival }: { onArrival: (arrival: Arrival) => void }) {
  const [dragging, setDragging] = useState(false);

  useEffect(() => {
    const controller = new AbortController();
    // Entering a child comes before leaving its parent, so only the count tells when the page is left.
    let depth = 0;
    const on = (type: "dragenter" | "dragover" | "dragleave" | "drop", act: (transfer: DataTransfer) => void) => {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        act(event.dataTransfer);
        setDragging(depth > 0);
      };
      addEventListener(type, listener, { signal: controller.signal });
    };
    on("dragenter", () => depth++);
    on("dragleave", () => depth--);
    on("dragover", (transfer) => (transfer.dropEffect = "copy"));
    on("drop", (transfer) => {
      depth = 0;
      void dropped(transfer).then(onArrival);
    });
    return () => controller.abort();
  }, [onArrival]);

  const onChange = ({ currentTarget: input }: { currentTarget: HTMLInputElement }) => {
    onArrival(picked(input.files));
    // Otherwise picking the same files again would do nothing.
    input.value = "";
  };
  return (
    <>
      <label class="button">
        <Icon name="add" />
        Add files
        <input class="unseen" type="file" multiple onChange={onChange} />
      </label>
      <label class="button folder">
        <Icon name="folder" />
        Add folder
        <input class="unseen" type="file" {...{ webkitdirectory: true }} onChange={onChange} />
      </label>
      {dragging && (
        <div class="drop-zone">
          <strong>Drop files, folders or archives</strong>
          They are read here, and never leave this device.
        </div>
      )}
    </>
  );
}
