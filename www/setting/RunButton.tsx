import { Icon } from "../ui/Icon";

/** Moves the focus to a setting that holds a refused value, if there is one. */
function focusInvalidSetting(): boolean {
  const invalid = document.querySelector<HTMLElement>('.setting [aria-invalid="true"]');
  invalid?.closest("details")?.setAttribute("open", "");
  invalid?.focus();
  return invalid !== null;
}

/** Runs nothing while a setting is refused, since the job would go without it. */
export function RunButton({ disabled, onRun }: { disabled?: boolean; onRun: () => void }) {
  return (
    <button class="button primary" disabled={disabled} onClick={() => focusInvalidSetting() || onRun()}>
      <Icon name="run" />
      Run
    </button>
  );
}
