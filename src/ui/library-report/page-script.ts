/** Runs in the browser. It draws only the first shows and rows that match, so that a large library stays quick. */
export const PAGE_SCRIPT = String.raw`
const data = JSON.parse(document.getElementById("data").textContent);
const { words, files, problemNames } = data;
const [SHOWS_AT_ONCE, ROWS_AT_ONCE, PROBLEMS] = [12, 100, 7];
const STATES = ["ok", "fixable", "review", "missing", "broken"];
const MISSING = problemNames.indexOf("missing-episodes");

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat());
  return element;
}

function stateOf(kind) {
  if (kind === MISSING) return "missing";
  return kind < MISSING ? "broken" : kind < problemNames.indexOf("no-default-audio") ? "review" : "fixable";
}

function bytes(count) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, count)) / 3));
  return (count / 1000 ** power).toFixed(power ? 1 : 0) + " " + ["B", "kB", "MB", "GB", "TB"][power];
}

const two = (number) => String(number).padStart(2, "0");
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const tag = (state, text) => make("span", { className: "tag " + state }, text);
const titles = new Map(data.problems.map(({ kind, title }) => [kind, title]));
const searchTexts = files.map((file) => fold([file[0], ...file.slice(3, PROBLEMS), file[8]].join(" ")));
const shows = [...Map.groupBy(data.seasons, ([show]) => fold(show)).values()];

const search = make("input", { type: "search", placeholder: words.search, ariaLabel: words.search, oninput: () => update() });
const filter = make("select", { ariaLabel: words.problems, onchange: () => update() },
  make("option", { value: "" }, words.all),
  data.problems.map(({ kind, title }) => make("option", { value: kind }, title)));
const [grid, rows, count] = [make("div", { className: "cards", id: "shows" }), make("tbody"), make("h2", { id: "count" })];
const [moreShows, moreRows] = [drawShows, drawRows].map((onclick) => make("button", { className: "more", onclick }, words.showMore));
const headings = data.columns.map((name, column) => make("th", {}, make("button", { onclick: () => sortBy(column) }, name)));
let [order, matchingShows, matchingFiles] = [[...files.keys()], [], []];

function chart({ title, bars }) {
  return make("section", { className: "card" }, make("h3", {}, title), bars.map(({ name, length, value }) => {
    const bar = make("i");
    bar.style.width = length * 100 + "%";
    return make("div", { className: "bar" }, make("span", { title: name }, name), bar, make("span", {}, value));
  }));
}

function problemCard({ kind, title, count, examples, advice, fix }) {
  return make("section", { className: "card" }, make("h3", {}, tag(stateOf(kind), count), title),
    examples.map((text) => make("p", { className: "dim" }, text)), make("p", {}, advice), make("code", {}, fix));
}

function kindsOf([, ...positions]) {
  return positions.length ? positions.flatMap((at) => files[at][PROBLEMS].map(([kind]) => kind)) : [MISSING];
}

const rankOf = (episode) => Math.max(0, ...kindsOf(episode).map((kind) => STATES.indexOf(stateOf(kind))));
const episodesOf = (seasons) => seasons.flatMap((season) => season[2]);
const worst = new Map(shows.map((seasons) => [seasons, episodesOf(seasons).reduce((rank, each) => Math.max(rank, rankOf(each)), 0)]));
shows.sort((a, b) => worst.get(b) - worst.get(a));

function cell(episode) {
  const [state, file] = [STATES[rankOf(episode)], files[episode[1]]];
  const title = [words[state], ...episode.slice(1).map((at) => files[at][0]), ...new Set(kindsOf(episode).map((kind) => titles.get(kind)))];
  const onclick = () => {
    search.value = file[8];
    update();
    count.scrollIntoView();
  };
  return make("button", { className: "cell " + state, title: title.join("\n"), disabled: !file, onclick }, episode[0]);
}

function drawShows() {
  for (const seasons of matchingShows.slice(grid.children.length, grid.children.length + SHOWS_AT_ONCE)) {
    grid.append(make("section", { className: "card" }, make("h3", {}, seasons[0][0]), seasons.map(([, season, episodes]) =>
      make("div", { className: "season" },
        make("span", { className: "dim" }, season === null ? words.absolute : "S" + two(season)),
        make("div", {}, episodes.map(cell))))));
  }
  moreShows.hidden = grid.children.length === matchingShows.length;
}

function drawRows() {
  for (const at of matchingFiles.slice(rows.children.length, rows.children.length + ROWS_AT_ONCE)) {
    const [path, size, seconds, ...rest] = files[at];
    const nameAt = Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1;
    rows.append(make("tr", {},
      make("td", { className: "path" }, make("span", { className: "dim" }, path.slice(0, nameAt)), path.slice(nameAt)),
      [bytes(size), Math.floor(seconds / 60) + ":" + two(seconds % 60)].map((text) => make("td", { className: "number" }, text)),
      rest.slice(0, 4).map((text) => make("td", {}, text)),
      make("td", {}, files[at][PROBLEMS].map(([kind, detail]) => make("p", {}, tag(stateOf(kind), titles.get(kind)), detail)))));
  }
  moreRows.hidden = rows.children.length === matchingFiles.length;
}

function sortBy(column) {
  const sign = headings[column].ariaSort === "ascending" ? -1 : 1;
  headings.forEach((heading, at) => heading.ariaSort = at !== column ? null : sign > 0 ? "ascending" : "descending");
  const keyOf = (file, at) => column === 0 ? at : column === 4 ? parseInt(file[4]) || 0
    : column === PROBLEMS ? Math.min(99, ...file[PROBLEMS].map(([kind]) => kind)) : file[column];
  const keys = files.map(keyOf);
  order.sort((a, b) => sign * (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0));
  update();
}

function update() {
  const [terms, kind] = [fold(search.value).split(/\s+/).filter(Boolean), filter.value === "" ? null : Number(filter.value)];
  const isFound = searchTexts.map((text) => terms.every((term) => text.includes(term)));
  matchingFiles = order.filter((at) => isFound[at] && (kind === null || files[at][PROBLEMS].some(([each]) => each === kind)));
  matchingShows = shows.filter((seasons) => {
    const episodes = episodesOf(seasons);
    return episodes.some((episode) => episode.slice(1).some((at) => isFound[at])) &&
      (kind === null || episodes.some((episode) => kindsOf(episode).includes(kind)));
  });
  count.textContent = words.files + " (" + matchingFiles.length + ")";
  grid.replaceChildren();
  rows.replaceChildren();
  drawShows();
  drawRows();
}

document.body.append(make("main", {},
  make("h1", {}, words.title), make("p", {}, data.headline), data.totals.map((line) => make("p", { className: "dim" }, line)),
  make("div", { className: "cards" }, data.charts.map(chart)),
  make("h2", {}, words.problems),
  data.problems.length ? make("div", { className: "cards" }, data.problems.map(problemCard)) : make("p", {}, words.fine),
  make("div", { className: "filters" }, search, filter),
  shows.length ? [make("h2", {}, words.seasons), make("p", {}, STATES.map((state) => tag(state, words[state]))), grid, moreShows] : [],
  count, make("div", { className: "scroll" }, make("table", {}, make("thead", {}, make("tr", {}, headings)), rows)), moreRows));
update();
`;
