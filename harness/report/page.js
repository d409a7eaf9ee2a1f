// Steps through each trace. The page holds every state already: an element with data-from and data-to is shown
// from the first of those steps up to, but not including, the second.
'use strict';

/**
 * @param {Element} story
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
function partsOf(story, selector) {
  return Array.from(story.querySelectorAll(selector));
}

/** @param {Element} story */
function addStepping(story) {
  const [slider] = story.querySelectorAll('input');
  const [label] = partsOf(story, 'output');
  const [list] = partsOf(story, '.steps');
  const rows = partsOf(story, 'tr[data-step]');

  /** @param {number} wanted The slider keeps it within the trace. */
  const show = (wanted) => {
    slider.valueAsNumber = wanted;
    const step = slider.valueAsNumber;
    label.textContent = `step ${step} of ${slider.max}`;
    for (const part of partsOf(story, '[data-from]')) {
      part.toggleAttribute('hidden', step < Number(part.dataset.from) || step >= Number(part.dataset.to));
    }
    for (const row of rows) {
      const own = Number(row.dataset.step);
      row.classList.toggle('current', own === step);
      row.classList.toggle('future', own > step);
    }
    const [current] = partsOf(story, '.current');
    list.scrollTop = (current?.offsetTop ?? 0) - list.clientHeight / 2;
  };
  slider.addEventListener('input', () => show(slider.valueAsNumber));
  for (const button of story.querySelectorAll('button')) {
    button.addEventListener('click', () => show(slider.valueAsNumber + Number(button.value)));
  }
  for (const row of rows) row.addEventListener('click', () => show(Number(row.dataset.step)));
  show(slider.valueAsNumber);
}

document.querySelectorAll('.story').forEach(addStepping);
