import { Section } from "../ui/Section";
import { exclude, undo } from "./running";
import { history, survey } from "./state";

/** One station, or the two of a pair. */
type Subject = [string] | [string, string];

function lists() {
  const { exclude_stations: stations = [], exclude_pairs: pairs = [] } = survey.value.exclusions ?? {};
  return { stations, pairs };
}

const isPair = (pair: string[], [first, second]: [string, string]) => pair.includes(first) && pair.includes(second);

export function isExcluded(subject: Subject): boolean {
  const { stations, pairs } = lists();
  return subject.length === 1 ? stations.includes(subject[0]) : pairs.some((pair) => isPair(pair, subject));
}

function toggle(subject: Subject): void {
  let { stations, pairs } = lists();
  const wasExcluded = isExcluded(subject);
  if (subject.length === 1) {
    stations = wasExcluded ? stations.filter((name) => name !== subject[0]) : [...stations, subject[0]];
  } else {
    pairs = wasExcluded ? pairs.filter((pair) => !isPair(pair, subject)) : [...pairs, subject];
  }
  exclude({ exclude_stations: stations, exclude_pairs: pairs });
}

export function ExcludeButton({ subject }: { subject: Subject }) {
  const verb = isExcluded(subject) ? "Restore" : "Exclude";
  return (
    <button class="tool active" aria-label={`${verb} ${subject.join(" to ")}`} onClick={() => toggle(subject)}>
      {verb}
    </button>
  );
}

export function UndoButton() {
  return (
    <button class="button" disabled={history.value.length === 0} onClick={undo}>
      Undo
    </button>
  );
}

/** Nothing until something is excluded. */
export function ExclusionList() {
  const { stations, pairs } = lists();
  const subjects: Subject[] = [...stations.map((name): Subject => [name]), ...pairs];
  if (subjects.length === 0) return null;
  return (
    <Section title="Excluded" note={String(subjects.length)} open>
      <ul class="entries">
        {subjects.map((subject) => (
          <li key={JSON.stringify(subject)}>
            <span>{subject.join(" to ")}</span>
            <ExcludeButton subject={subject} />
          </li>
        ))}
      </ul>
    </Section>
  );
}
