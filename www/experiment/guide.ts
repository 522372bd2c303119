/** A prepared experiment with something to say about it. `#lesson=` and its id opens it. */

import type { Experiment } from "../generated/api";

export interface Guide {
  id: string;
  title: string;
  experiment: Experiment;
  /** What is set up, and where to look. */
  introduction: string;
  /** A change to try next. */
  further: { label: string; change: Experiment };
}

export interface Lesson extends Guide {
  question: string;
  answers: string[];
  /** The index of the right answer. */
  right: number;
  /** `measured` writes out one of the result's stats, so that the words quote what was just computed. */
  explain: (measured: (id: string) => string) => string;
}

export interface PaperTest extends Guide {
  paper: string;
  /** Where our result departs from the paper's. */
  ours: string;
}
