import type { ComponentChildren } from "preact";

interface Props {
  title: string;
  /** A few words that stay in sight when it is folded. */
  note?: string;
  open?: boolean;
  children: ComponentChildren;
}

/** A group of controls that folds away. */
export function Section({ title, note, open, children }: Props) {
  return (
    <details class="section" open={open}>
      <summary>
        {title}
        {note && <small>{note}</small>}
      </summary>
      {children}
    </details>
  );
}
