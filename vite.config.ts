import { defineConfig, type UserConfig } from "vite";
import { offline } from "./www/build/offline.js";
import { singleFile, singleSources } from "./www/build/single-file.js";

/** Threads need shared memory, which browsers give only to an isolated page. */
const headers = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

const site: UserConfig = {
  root: "www",
  base: "./",
  publicDir: "../public",
  clearScreen: false,
  plugins: [offline()],
  build: { outDir: "../dist", emptyOutDir: true, target: "es2022" },
  worker: { format: "es" },
  server: { host: "127.0.0.1", headers },
  preview: { host: "127.0.0.1", headers },
};

const inOnePiece = { output: { codeSplitting: false } };

/** `--mode single` adds phasefront.html to the built site. */
const single: UserConfig = {
  ...site,
  plugins: [singleSources(), singleFile()],
  build: { ...site.build, emptyOutDir: false, copyPublicDir: false, modulePreload: false, rolldownOptions: inOnePiece },
  // A page from a disk cannot start a module worker.
  worker: { format: "iife", plugins: () => [singleSources()], rolldownOptions: inOnePiece },
};

export default defineConfig(({ mode }) => (mode === "single" ? single : site));
