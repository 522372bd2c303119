/** Makes `work` run once at a time, and once more afterwards if it was asked for meanwhile: for following a drag. */
export function coalesced(work: () => Promise<void>): () => Promise<void> {
  let [asked, done, isBusy] = [0, 0, false];
  return async () => {
    asked += 1;
    if (isBusy) return;
    isBusy = true;
    try {
      while (done < asked) {
        done = asked;
        await work();
      }
    } finally {
      isBusy = false;
    }
  };
}
