import type { Signal } from "@preact/signals";
import type { ComponentChildren } from "preact";

interface Props {
  question: string;
  answers: readonly string[];
  right: number;
  chosen: Signal<number | undefined>;
  /** Shown once the answer is right. */
  children: ComponentChildren;
}

/** A lesson's question, with its verdict. */
export function Question({ question, answers, right, chosen, children }: Props) {
  return (
    <>
      <fieldset>
        <legend>{question}</legend>
        {answers.map((answer, index) => (
          <label key={answer}>
            <input
              type="radio"
              name="answer"
              checked={chosen.value === index}
              onChange={() => (chosen.value = index)}
            />
            {answer}
          </label>
        ))}
      </fieldset>
      <p role="status">
        {chosen.value !== undefined && (
          <strong class={chosen.value === right ? "right" : "wrong"}>
            {chosen.value === right ? "Yes. " : "Not quite. Look again. "}
          </strong>
        )}
        {chosen.value === right && children}
      </p>
    </>
  );
}
