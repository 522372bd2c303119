import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { ExcludeButton, isExcluded } from "./Exclusions";

export interface Row {
  name: string;
  subject: [string] | [string, string];
  values: string[];
  remark?: string;
  isFlagged: boolean;
}

interface Props {
  title: string;
  /** For the name and each value. */
  columns: string[];
  rows: Row[];
  selected?: string;
  onSelect: (name: string) => void;
}

/** More rows than this would make the page slow; the rest are found by name. */
const MOST_ROWS = 200;

/** Stations or pairs, each of which can be looked at or excluded. */
export function Listing({ title, columns, rows, selected, onSelect }: Props) {
  const [search, setSearch] = useState("");
  const scroller = useRef<HTMLDivElement>(null);
  const found = rows.filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()));
  const shown = found.filter(({ name }, index) => index < MOST_ROWS || name === selected);

  // The list opens at its top; only a later choice, as on a figure, is scrolled to.
  const first = useRef(selected);
  useLayoutEffect(() => {
    const [box, row] = [scroller.current, scroller.current?.querySelector<HTMLElement>(".selected")];
    if (!box || !row || selected === first.current) return;
    first.current = undefined;
    const top = row.offsetTop - box.scrollTop;
    if (top < 0 || top + row.offsetHeight > box.clientHeight) box.scrollTop = row.offsetTop - box.clientHeight / 2;
  }, [selected]);

  return (
    <section class="figure listing" aria-label={title}>
      <header>
        <h2 title={title}>{title}</h2>
        <input
          type="search"
          placeholder="Find"
          aria-label={`Find in ${title}`}
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      </header>
      <div ref={scroller}>
        <table>
          <thead>
            <tr>
              {columns.map((column, index) => (
                <th class={index > 0 ? "number" : undefined}>{column}</th>
              ))}
              <td />
            </tr>
          </thead>
          {shown.map(({ name, subject, values, remark, isFlagged }) => (
            <tbody key={name} class={`${name === selected ? "selected" : ""} ${isExcluded(subject) ? "excluded" : ""}`}>
              <tr>
                <th scope="row">
                  <button aria-pressed={name === selected} onClick={() => onSelect(name)}>
                    {name}
                  </button>
                </th>
                {values.map((value) => (
                  <td class="number">{value}</td>
                ))}
                <td class="number">
                  <ExcludeButton subject={subject} />
                </td>
              </tr>
              {remark && (
                <tr>
                  <td colSpan={columns.length + 1} class={isFlagged ? "remark flagged" : "remark"}>
                    {remark}
                  </td>
                </tr>
              )}
            </tbody>
          ))}
        </table>
        {found.length > shown.length && <p class="aside">{found.length - shown.length} more; find them by name.</p>}
      </div>
    </section>
  );
}
