// What changed, what the numbers mean, what was left out, and where the data came from.

const textColumn = (key, label, extraClass = "") => ({ key, label, class: `text ${extraClass}` });
const countColumn = (key, label) => ({ key, label, format: whole });

function problemsCard() {
  const columns = [
    textColumn("file", "File", "wrap"),
    { key: "line", label: "Line" },
    textColumn("problem", "Problem", "wrap"),
    countColumn("count", "Count"),
  ];
  const foldOfKind = (/** @type {ProblemKind} */ { summary, count, listed }, i) =>
    fold(`problems-${i}`, summary, () => {
      const rows = rowsOf(listed);
      const truncation = `The first ${whole(rows.length)} of ${whole(count)} are listed. "hubeval status --problems" has all.`;
      return [
        sortable(`problems-${i}`, rows, columns, { most: 10, noun: "problems" }),
        rows.length < count && small(truncation),
      ];
    });
  const rows = REPORT.problems.flatMap((kind) => rowsOf(kind.listed));
  const records = () => tableRecords("problems", rows, columns);
  const about = "By kind. What is left out here is in none of the counts above.";
  return card(
    { id: "problems", title: "Problems in the hub's files", about, records },
    REPORT.problems.map(foldOfKind),
  );
}

function changes() {
  if (!REPORT.changes.length) return [];
  const records = () => REPORT.changes.map(([topic, text]) => ({ Topic: topic, Change: text }));
  return [
    heading("What changed", "This section is about the whole report, whatever is selected."),
    card({ id: "changes", title: "In the last update of the data", records }, definitions(REPORT.changes)),
  ];
}

function about() {
  const account = rowsOf(REPORT.account);
  const hasScales = account.some((row) => row.scale);
  const accountColumns = [
    { ...textColumn("target_type", "Target"), header: true },
    textColumn("output_type", "Type"),
    hasScales && textColumn("scale", "Scale"),
    countColumn("in_store", "In the store"),
    countColumn("not_chosen", "Not chosen"),
    countColumn("no_observation", "No observation"),
    countColumn("no_score", "No score on this scale"),
    countColumn("scored", "Scored"),
  ].filter(Boolean);
  return [
    heading("Methods and data", "This section is about the whole report, whatever is selected."),
    card(
      { id: "metrics", title: "What the numbers mean" },
      definitions([...REPORT.terms, ...REPORT.metrics.map((metric) => [metric.label, metric.about])]),
    ),
    card(
      {
        id: "left-out",
        title: "What was left out",
        about: "How many of the store's forecasts were scored, and why the others were not.",
        records: () => tableRecords("account", account, accountColumns),
      },
      sortable("account", account, accountColumns),
      REPORT.left_out.map((line) => small(line)),
    ),
    REPORT.problems.length > 0 && problemsCard(),
    card(
      {
        id: "provenance",
        title: "Where the numbers come from",
        records: () => REPORT.provenance.map(([fact, value]) => ({ Fact: fact, Value: value })),
      },
      definitions(REPORT.provenance),
    ),
  ];
}
