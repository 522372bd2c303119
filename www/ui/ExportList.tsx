import { Section } from "./Section";

interface Props<Request> {
  /** Each is a name, a few words on its use, what to ask for, and whether it can be had. */
  offers: [string, string, Request, unknown][];
  isBusy: boolean;
  onPick: (request: Request) => void;
}

/** The folded list of a workspace's less usual downloads. */
export function ExportList<Request>({ offers, isBusy, onPick }: Props<Request>) {
  return (
    <Section title="Export">
      <ul class="entries exports">
        {offers.map(([name, use, request, isReady]) => (
          <li key={name}>
            <button class="button" disabled={!isReady || isBusy} onClick={() => onPick(request)}>
              {name}
            </button>
            <small>{use}</small>
          </li>
        ))}
      </ul>
    </Section>
  );
}
