import { formatNames } from "./format";
import { Notice } from "./Notice";

/** Asks for the files of a recipe that was opened without them. */
export function AwaitedFiles({ names }: { names: string[] }) {
  if (names.length === 0) return null;
  return (
    <Notice kind="note">The recipe's settings are in place. Add its files and press Run: {formatNames(names)}.</Notice>
  );
}
