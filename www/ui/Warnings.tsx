import { inWords } from "../setting/words";
import { Notice } from "./Notice";

/** A notice for each text that is given, with settings called by the titles of their controls. */
export function Warnings({ texts = [] }: { texts?: (string | undefined)[] }) {
  return <>{texts.map((text) => text && <Notice kind="warning">{inWords(text)}</Notice>)}</>;
}
