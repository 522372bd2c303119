import { useEffect, useState } from "preact/hooks";
import type { NamedFile } from "../engine/protocol";
import { FileButton } from "../ui/FileButton";
import { Icon } from "../ui/Icon";
import { dropped, type Arrival } from "./files";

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

  const onPick = (files: NamedFile[]) => onArrival({ files, unreadable: [] });
  return (
    <>
      <FileButton onPick={onPick}>
        <Icon name="add" />
        Add files
      </FileButton>
      <FileButton look="folder" picksFolder onPick={onPick}>
        <Icon name="folder" />
        Add folder
      </FileButton>
      {dragging && (
        <div class="drop-zone">
          <strong>Drop files, folders or archives</strong>
          They are read here, and never leave this device.
        </div>
      )}
    </>
  );
}
