/** Says that settings came from the last visit, since some lie folded away and may not suit new files. */
export function Inherited({ onReset }: { onReset: () => void }) {
  return (
    <p class="aside inherited">
      The settings of your last visit are in use.{" "}
      <button class="link" onClick={onReset}>
        Use the defaults
      </button>
    </p>
  );
}
