import { useSignal } from "@preact/signals";
import type { Sounding } from "../generated/api";
import { Question } from "../ui/Question";
import { start } from "./intake";
import { inversions, isTeaching, tab } from "./state";

export const LESSON_TITLE = "Lesson: what the overtone adds";

const SOUNDING: Sounding = {
  source: "valhall",
  inversion: { water_depth: 70, base_depth: 600, fit_up_to: 1.75, models: 1000 },
  leave_out: [{ wave: "love", mode: 0, kind: "phase" }],
};

const ANSWERS = ["Near the sea floor", "Below 600 m", "Equally at every depth"];
const RIGHT = 1;

export function startLesson(): void {
  start(SOUNDING);
  isTeaching.value = true;
}

function Explanation() {
  const { value: result } = inversions.profile.result;
  if (result?.sounding !== SOUNDING) return <>The reason follows when the lesson's own run is done.</>;
  const measured = (id: string) => result.shown.view.stats.find((stat) => stat.id === id)?.value?.toFixed(0) ?? "–";
  return (
    <>
      At any period the overtone is the longer wave, and its motion has a second lobe deep down. Below 600 m the band
      shrinks from ±{measured("deep_spread_without_overtones")} to ±{measured("deep_spread")} m/s. Compare the two
      modes' sensitivity in the Model tab.
    </>
  );
}

export function Lesson() {
  const chosen = useSignal<number | undefined>(undefined);
  if (!isTeaching.value || tab.value !== "profile") return null;
  return (
    <section class="guide" aria-label={LESSON_TITLE}>
      <header>
        <h2>Lesson</h2>
        <button class="tool" onClick={() => (isTeaching.value = false)}>
          Close
        </button>
      </header>
      <p>
        Valhall's average Scholte curves up to 1.75 s are inverted twice: the fundamental alone, and with its first
        overtone. Each band in “What the overtones add” holds 90% of the models that fit.
      </p>
      <Question
        question="Where does the overtone narrow the band most?"
        answers={ANSWERS}
        right={RIGHT}
        chosen={chosen}
      >
        <Explanation />
      </Question>
    </section>
  );
}
