// Only the browser knows how tall the text is, so it deals the brief onto sheets. Charts then fill the rest.
const SHEET_HEIGHT = {{ sheet_height }};
const MOST_GROWTH = 1.7;  // of a row of charts; a map that is much taller than wide shows nothing more

// Consecutive parts, as many to a sheet as fit in `room`.
function deal(parts, room) {
  const sheets = [];
  let used = Infinity;
  for (const part of parts) {
    if (used + part.height > room) {
      sheets.push([]);
      used = 0;
    }
    sheets.at(-1).push(part);
    used += part.height;
  }
  return sheets;
}

// The fewest sheets, and those as evenly filled as they can be.
function dealEvenly(parts) {
  const fewest = deal(parts, SHEET_HEIGHT).length;
  let room = SHEET_HEIGHT;
  while (room > 0 && deal(parts, room - 10).length === fewest) room -= 10;
  return deal(parts, room);
}

function measured(elements) {
  const first = elements[0], last = elements.at(-1);
  const margins = parseFloat(getComputedStyle(first).marginTop) + parseFloat(getComputedStyle(last).marginBottom);
  return {elements, height: last.getBoundingClientRect().bottom - first.getBoundingClientRect().top + margins};
}

// A section is cut only before a row of charts or a table, or after one.
function pieces(elements) {
  const isText = element => !element.matches('.row, table');
  const groups = [];
  elements.forEach((element, place) => {
    const before = elements[place - 1];
    const joins = before && (before.matches('h2') || element.matches('.aside') || (isText(before) && isText(element)));
    if (!joins) groups.push([]);
    groups.at(-1).push(element);
  });
  return groups;
}

function dealt(brief) {
  const sections = [...brief.children].map(section => [...section.children]);
  const whole = dealEvenly(sections.map(measured));
  const cut = dealEvenly(sections.flatMap(pieces).map(measured));
  const overflows = whole.flat().some(part => part.height > SHEET_HEIGHT);
  return cut.length < whole.length || overflows ? cut : whole;
}

for (const brief of document.querySelectorAll('.brief')) {
  // Smaller type, only where it saves a sheet.
  const usual = dealt(brief).length;
  brief.classList.add('compact');
  brief.classList.toggle('compact', dealt(brief).length < usual);
  for (const row of brief.querySelectorAll('.section > .row')) {
    row.style.maxHeight = `${MOST_GROWTH * row.offsetHeight}px`;
  }
  const sheets = dealt(brief).map(parts => {
    const sheet = document.createElement('div');
    sheet.className = 'sheet';
    sheet.append(...parts.flatMap(part => part.elements));
    return sheet;
  });
  brief.replaceChildren(...sheets);
}

const plots = [...document.querySelectorAll('.plot')].map(plot => [plot, plot.clientHeight]);
for (const [plot, height] of plots) {
  const {data, layout} = JSON.parse(plot.firstElementChild.textContent);
  Plotly.newPlot(plot, data, {...layout, height}, {displayModeBar: false});
}
