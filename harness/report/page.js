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

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 */
function shape(tag, attributes) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/**
 * Draws what the rows' data-arrows list, over the table as it is laid out now.
 * @param {HTMLElement} list
 */
function drawArrows(list) {
  list.querySelector('svg')?.remove();
  const frame = partsOf(list, 'table')[0].getBoundingClientRect();
  const picture = shape('svg', {class: 'arrows', width: `${frame.width}`, height: `${frame.height}`});
  /** @param {string} step */
  const boxOf = (step) => list.querySelector(`tr[data-step="${step}"] .deed`)?.getBoundingClientRect();
  for (const row of partsOf(list, 'tr[data-arrows]')) {
    for (const arrow of (row.dataset.arrows ?? '').split(' ').filter(Boolean)) {
      const [kind, source] = arrow.split(':');
      const from = boxOf(source);
      const to = boxOf(row.dataset.step ?? '');
      if (!from?.width || !to?.width) continue;
      // An arrow leaves and arrives on the sides that face each other. Within one thread it loops to the left.
      const arrivesLeft = from.left <= to.left;
      const leavesLeft = from.left >= to.left;
      const x1 = (leavesLeft ? from.left - 2 : from.right + 2) - frame.left;
      const x2 = (arrivesLeft ? to.left - 2 : to.right + 2) - frame.left;
      const [y1, y2] = [from, to].map((box) => box.top + box.height / 2 - frame.top);
      const back = arrivesLeft ? -1 : 1;
      const group = shape('g', {class: kind});
      const title = shape('title', {});
      title.textContent = `${kind}: step ${source} to step ${row.dataset.step}`;
      group.append(
          title,
          shape('path', {d: `M${x1} ${y1}C${x1 + (leavesLeft ? -28 : 28)} ${y1} ${x2 + 28 * back} ${y2} ${x2} ${y2}`}),
          shape('polygon', {points: `${x2},${y2} ${x2 + 7 * back},${y2 - 3.5} ${x2 + 7 * back},${y2 + 3.5}`}));
      picture.append(group);
    }
  }
  list.append(picture);
}

/** @param {Element} story */
function addStepping(story) {
  const [slider, showsAll] = story.querySelectorAll('input');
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
    for (const line of partsOf(story, '[data-line]')) {
      const isCurrent = line.classList.toggle('current-line', line.dataset.line === current?.dataset.source);
      const pane = line.parentElement;
      if (isCurrent && pane) pane.scrollTop = line.offsetTop - pane.clientHeight / 2;
    }
  };
  showsAll.addEventListener('change', () => list.classList.toggle('whole', showsAll.checked));
  slider.addEventListener('input', () => show(slider.valueAsNumber));
  for (const button of story.querySelectorAll('button')) {
    button.addEventListener('click', () => show(slider.valueAsNumber + Number(button.value)));
  }
  for (const row of rows) row.addEventListener('click', () => show(Number(row.dataset.step)));
  show(slider.valueAsNumber);
  drawArrows(list);
  new ResizeObserver(() => drawArrows(list)).observe(partsOf(list, 'table')[0]);
}

document.querySelectorAll('.story').forEach(addStepping);
