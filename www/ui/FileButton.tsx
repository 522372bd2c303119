import type { ComponentChildren } from "preact";
import type { NamedFile } from "../engine/protocol";

interface Props {
  onPick: (files: NamedFile[]) => void;
  picksFolder?: boolean;
  /** Classes besides `button`. */
  look?: string;
  /** For where the visible words are not enough. */
  label?: string;
  children: ComponentChildren;
}

/** A button that opens the browser's picker of files, or of a folder. */
export function FileButton({ onPick, picksFolder, look = "", label, children }: Props) {
  const onChange = ({ currentTarget: input }: { currentTarget: HTMLInputElement }) => {
    const files = [...(input.files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
    // Otherwise picking the same files again would do nothing.
    input.value = "";
    onPick(files);
  };
  const scope = picksFolder ? { webkitdirectory: true } : { multiple: true };
  return (
    <label class={`button ${look}`}>
      {children}
      <input class="unseen" type="file" {...scope} aria-label={label} onChange={onChange} />
    </label>
  );
}
