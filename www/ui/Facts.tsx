/** Names with their values. One with no value is left out. */
export function Facts({ facts }: { facts: Record<string, string | false> }) {
  return (
    <dl>
      {Object.entries(facts).map(
        ([name, text]) =>
          text && (
            <>
              <dt>{name}</dt>
              <dd>{text}</dd>
            </>
          ),
      )}
    </dl>
  );
}
