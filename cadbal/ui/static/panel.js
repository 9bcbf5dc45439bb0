// The right-hand panel: the verdict, a question's answers, the ways to correct, the files and the tables.

import {button, buttons, byId, element, faint, fill} from "./dom.js";

const opened = new Map();  // the tables that the user has folded or unfolded

const verdict = ({word, subject, line}) =>
  element("div", {className: `verdict ${word}`}, element("h1", {}, element("b", {}, word), " ", subject), element("p", {}, line));
const sentence = (label, text) => text && element("p", {}, element("b", {}, `${label}. `), text);
const bullets = (lines, className = "") => element("ul", {className}, lines.map((line) => element("li", {}, line)));
const listed = (title, lines, className) => lines.length > 0 && [element("h2", {}, title), bullets(lines, className)];
const link = (text, href, more = {}) => element("a", {href, ...more}, text);

function folded(title, isOpen, ...children) {
  const ontoggle = ({target}) => opened.set(title, target.open);
  return element("details", {open: opened.get(title) ?? isOpen, ontoggle}, element("summary", {}, title), ...children);
}

function table({columns, rows, numeric}) {
  const row = (tag) => (cells) =>
    element("tr", {}, cells.map((text, index) => element(tag, {className: numeric[index] ? "figure" : ""}, text)));
  return element("section", {}, element("table", {}, columns.length > 0 && row("th")(columns), rows.map(row("td"))));
}

function tables(all) {
  const groups = [];
  for (const own of all) {
    if (own.title) groups.push(folded(own.title, own.place === "lead"));
    groups.at(-1).append(table(own));
  }
  return groups;
}

function replace(verdicts, ...content) {
  byId("reading").querySelectorAll(".js-plotly-plot").forEach(Plotly.purge);
  fill(byId("verdicts"), verdicts.map(verdict));
  fill(byId("reading"), element("div", {className: "brief"}, ...content));
}

export const answerButtons = (answers, answer) => buttons(answers.map((own) => button(own.label, () => answer(own.keys))));

/** In place of a verdict: an error, a question with no figures yet, or a word on what to do next. */
export const showNotice = (word, subject, line, ...content) => replace([{word, subject, line}], ...content);

/** A row for each way that has been built, and one for each that is still only an estimate. */
export function ways(built, shown, others, {show, build}) {
  const row = (isShown, title, detail, control) =>
    element("div", {className: isShown ? "way shown" : "way"}, element("div", {}, element("b", {}, title), faint(detail)), control);
  return built.length + others.length > 1 && [
    element("h2", {}, "Ways to correct it"),
    built.map((own) => {
      const {word, method, work, left} = own.comparison;
      const control = own !== shown && button("Show", () => show(own));
      return row(own === shown, `${word}: ${work}`, [own.what ?? method, left].filter(Boolean).join("; "), control);
    }),
    others.map((own) => row(false, own.what, `Not yet built or reviewed. ${own.summary}`, button("Build", () => build(own)))),
  ];
}

export function downloads({folder, files, archive}) {
  const url = (name) => folder + name.split("/").map(encodeURIComponent).join("/");
  return [
    buttons(
      link("Download all", url(archive), {className: "button main", download: archive}),
      link("Open the report", url("report.html"), {className: "button", target: "_blank", rel: "noopener"}),
    ),
    folded("Each file", false, element("div", {className: "files"}, files.map((name) => link(name, url(name), {download: name})))),
  ];
}

export const jobLink = (text) =>
  link("Save the job", `data:application/toml;charset=utf-8,${encodeURIComponent(text)}`, {className: "button", download: "job.toml"});

/** `controls` stand right under what to do, and `more` under the notes that could overturn the verdict. */
export function showReading(reading, controls, more) {
  const [leading, others] = [true, false].map((leads) => reading.plots.filter((plot) => Boolean(plot.leads) === leads));
  const [first, rest] = [element("div", {className: "plots"}), element("div", {className: "plots"})];
  const morePlots = others.length > 0 && folded("Plots", false, rest);
  replace(
    reading.verdicts,
    sentence("Cause", reading.cause),
    sentence(reading.is_question ? "Question" : "To do", reading.action),
    controls,
    listed("Warnings", reading.warnings, "warnings"),
    more,
    listed("Assumed, and could change the answer", reading.decisive),
    first,
    tables(reading.tables),
    morePlots,
    reading.other_assumptions.length > 0 && folded("Also assumed", false, bullets(reading.other_assumptions)),
  );
  draw(first, leading);
  if (morePlots) morePlots.addEventListener("toggle", () => rest.hasChildNodes() || draw(rest, others));
}

function draw(holder, plots) {
  for (const plot of plots) {
    const margin = {l: "polar" in plot.layout ? 28 : 50, r: 28, t: 50, b: 90};
    const small = {title: {text: plot.title, font: {size: 13}}, height: 290, font: {size: 9}, margin};
    Plotly.newPlot(holder.appendChild(element("div")), plot.data, {...structuredClone(plot.layout), ...small}, {staticPlot: true});
  }
}
