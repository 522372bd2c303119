import type { ComponentChildren } from "preact";

interface Props {
  controls: ComponentChildren;
  /** The buttons that stay in sight below the controls. */
  actions: ComponentChildren;
  /** Run is the next step, so a phone keeps it in sight. */
  awaitsRun?: boolean;
  children: ComponentChildren;
}

/** A workspace's layout: a rail of controls beside the results, or below them on a phone. */
export function Bench({ controls, actions, awaitsRun, children }: Props) {
  return (
    <div class={awaitsRun ? "bench awaits-run" : "bench"}>
      <section class="results" aria-label="Results">
        {children}
      </section>
      <section class="rail" aria-label="Settings">
        <div class="rail-controls">{controls}</div>
        <div class="rail-actions">{actions}</div>
      </section>
    </div>
  );
}
