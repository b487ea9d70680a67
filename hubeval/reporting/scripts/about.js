// What the numbers mean, what was left out, and where the data came from.

function about() {
  const account = rowsOf(REPORT.account);
  const problems = rowsOf(REPORT.problems);
  const text = (key, label, more = "") => ({ key, label, class: `text ${more}` });
  const tally = (key, label) => ({ key, label, format: whole });
  const accountColumns = [
    { ...text("target_type", "Target"), header: true },
    text("output_type", "Type"),
    text("scale", "Scale"),
    tally("in_store", "In the store"),
    tally("not_chosen", "Not chosen"),
    tally("no_observation", "No observation"),
    tally("no_score", "No score on this scale"),
    tally("scored", "Scored"),
  ];
  const problemColumns = [
    text("file", "File", "wrap"),
    { key: "line", label: "Line" },
    text("problem", "Problem", "wrap"),
    text("left_out", "Left out"),
    tally("count", "Count"),
  ];
  return [
    heading("Methods and data"),
    card(
      { id: "metrics", title: "What the numbers mean" },
      definitions([...REPORT.terms, ...REPORT.metrics.map((metric) => [metric.label, metric.about])]),
    ),
    card(
      {
        id: "left-out",
        title: "What was left out",
        about: "How many of the store's forecasts were scored, and why the others were not.",
        rows: account,
      },
      sortable(account, accountColumns),
      REPORT.left_out.map((line) => small(line)),
    ),
    problems.length > 0 &&
      card(
        { id: "problems", title: "Problems in the hub's files", about: REPORT.problems_note, rows: problems },
        sortable(problems, problemColumns, { most: 5, noun: "problems" }),
      ),
    card(
      {
        id: "provenance",
        title: "Where the numbers come from",
        rows: REPORT.provenance.map(([fact, value]) => ({ fact, value })),
      },
      definitions(REPORT.provenance),
    ),
  ];
}
