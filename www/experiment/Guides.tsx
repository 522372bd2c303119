import { effect, signal, useSignal } from "@preact/signals";
import type { View } from "../generated/api";
import { Question } from "../ui/Question";
import { Section } from "../ui/Section";
import { guide, leaveGuide } from "./address";
import type { Guide, Lesson, PaperTest } from "./guide";
import { LESSONS } from "./lessons";
import { PAPER_TESTS } from "./paperTests";
import { definition, finished, start, statOf } from "./state";

/** The result of a guide's own experiment, which its words are about, whatever has been tried since. */
const taught = signal<{ id: string; view: View } | undefined>(undefined);

effect(() => {
  const [current, last] = [guide.value, finished.value];
  if (current && last?.experiment === current.experiment) taught.value = { id: current.id, view: last.view };
});

const addressOf = ({ id }: Guide) => `#lesson=${id}`;

export function GuideList() {
  const entry = (each: Guide) => (
    <li key={each.id}>
      <a href={addressOf(each)} aria-current={each === guide.value ? "step" : undefined}>
        {each.title}
      </a>
    </li>
  );
  return (
    <Section key={guide.value?.id} title="Lessons" note="and the paper's tests">
      <ol class="guides">{LESSONS.map(entry)}</ol>
      <ul class="guides">{PAPER_TESTS.map(entry)}</ul>
    </Section>
  );
}

function Further({ experiment, further }: Guide) {
  return (
    <button class="link" onClick={() => start({ ...experiment, ...further.change })}>
      Try {further.label}
    </button>
  );
}

function Quiz({ lesson }: { lesson: Lesson }) {
  const chosen = useSignal<number | undefined>(undefined);
  const view = taught.value?.id === lesson.id ? taught.value.view : undefined;
  const measured = (id: string) => {
    const stat = statOf(view, id);
    return `${stat?.value?.toFixed(stat.decimals) ?? "–"} ${stat?.unit ?? ""}`.trim();
  };
  const next = LESSONS[LESSONS.indexOf(lesson) + 1] ?? PAPER_TESTS[0];
  return (
    <>
      <Question question={lesson.question} answers={lesson.answers} right={lesson.right} chosen={chosen}>
        {view ? lesson.explain(measured) : "The reason follows when its run is done."}
      </Question>
      {chosen.value === lesson.right && <Further {...lesson} />}
      {next && <a href={addressOf(next)}>Next: {next.title}</a>}
    </>
  );
}

function Departures({ test }: { test: PaperTest }) {
  return (
    <>
      <p>
        <strong>The paper.</strong> {test.paper}
      </p>
      <p>
        <strong>Where ours differs.</strong> {test.ours}
      </p>
      <Further {...test} />
    </>
  );
}

export function GuideCard() {
  const current = guide.value;
  if (!current) return null;
  const [lesson, test] = [LESSONS.find((each) => each === current), PAPER_TESTS.find((each) => each === current)];
  return (
    <section class="guide" aria-label={current.title}>
      <header>
        <h2>{lesson ? `Lesson ${LESSONS.indexOf(lesson) + 1} of ${LESSONS.length}` : "Mordret et al. (2013)"}</h2>
        <button class="tool" onClick={leaveGuide}>
          Close
        </button>
      </header>
      {definition.value !== current.experiment && (
        <p class="changed">
          These words are about the original settings. <a href={addressOf(current)}>Go back to them</a>
        </p>
      )}
      <p>{current.introduction}</p>
      {lesson && <Quiz key={lesson.id} lesson={lesson} />}
      {test && <Departures test={test} />}
    </section>
  );
}
