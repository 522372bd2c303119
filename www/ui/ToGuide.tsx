/** Leads to the lesson's card, on screens where the rail lies below the figures. */
export function ToGuide() {
  return (
    <button class="link to-guide" onClick={() => document.querySelector(".guide")?.scrollIntoView()}>
      Read the lesson, below the figures
    </button>
  );
}
