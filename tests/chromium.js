import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .map((folder) => join(folder, "chromium"))
  .find((path) => existsSync(path));
if (!executablePath) throw new Error("The browser tests need `chromium` on the PATH.");

export const launchOptions = { executablePath, args: ["--disable-gpu", "--disable-quic"] };
