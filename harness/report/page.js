// Steps through each trace. The page holds every state already: an element with data-from and data-to is shown
// from the first of those steps up to, but not including, the second.
"use strict";
for (const story of document.querySelectorAll(".story")) {
  const slider = story.querySelector("input");
  const rows = story.querySelectorAll("tr[data-step]");
  const show = (wanted) => {
    slider.value = wanted;
    const step = Number(slider.value);
    story.querySelector("output").textContent = `step ${step} of ${slider.max}`;
    for (const part of story.querySelectorAll("[data-from]")) {
      part.toggleAttribute("hidden", step < Number(part.dataset.from) || step >= Number(part.dataset.to));
    }
    for (const row of rows) {
      const own = Number(row.dataset.step);
      row.classList.toggle("current", own === step);
      row.classList.toggle("future", own > step);
    }
    const list = story.querySelector(".steps");
    list.scrollTop = (story.querySelector(".current")?.offsetTop ?? 0) - list.clientHeight / 2;
  };
  slider.addEventListener("input", () => show(slider.value));
  for (const button of story.querySelectorAll("button")) {
    button.addEventListener("click", () => show(Number(slider.value) + Number(button.value)));
  }
  for (const row of rows) row.addEventListener("click", () => show(row.dataset.step));
  show(slider.value);
}
