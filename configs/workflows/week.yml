# A hub's week: the baseline while the round is open; and once it has closed, the ensemble, scores, report and changes.
# Copy it to .github/workflows/, and set the times and the variables. The two models need metadata files.
name: The hub's week

on:
  # In UTC. These suit a round that closes on Wednesday night in the US, and whose data comes out that morning.
  schedule:
    - cron: "0 19 * * 3"
    - cron: "0 9 * * 4"
  workflow_dispatch:
    inputs:
      part:
        description: What to make
        type: choice
        options: [baseline, ensemble]

permissions: {}

concurrency:
  group: hub-week

env:
  # What pip installs. Name a tag or a commit, so that the methods change only when you choose.
  HUBEVAL: git+https://github.com/OWNER/hubeval@COMMIT
  BASELINE: MyHub-baseline
  ENSEMBLE: MyHub-ensemble
  # The rounds that have closed. Here they close three days before their date, as `submissions_due` says, in this zone.
  CLOSED: forecast_date<today+3d
  TZ: America/New_York
  # The time here must be the first one above.
  PART: ${{ inputs.part || (github.event.schedule == '0 19 * * 3' && 'baseline') || 'ensemble' }}

jobs:
  week:
    # A team's fork is not to make ensembles of its own.
    if: ${{ !github.event.repository.fork }}
    runs-on: ubuntu-latest
    timeout-minutes: 60
    permissions:
      contents: write
    steps:
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install hubeval
        run: pip install "$HUBEVAL"
      - uses: actions/checkout@v4
        with:
          path: hub
          # The history shows who was designated in each round, and what data was known.
          fetch-depth: 0
      # Last week's store, against which the changes are told. Both runs ask for it, or GitHub may drop it as unused.
      - uses: actions/cache@v4
        with:
          path: results
          key: hubeval-results-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: hubeval-results-

      - name: Make the baseline
        if: env.PART == 'baseline'
        run: |
          hubeval ingest hub
          hubeval backtest --model flat --round next
          hubeval export submission --model flat --name "$BASELINE" -o hub/model-output --replace
          # As for any team: the run stops here, with nothing pushed, unless the round is open.
          hubeval validate hub --base HEAD --submitted now

      - name: Make the ensemble
        if: env.PART == 'ensemble'
        run: |
          hubeval ingest hub
          hubeval ensemble --members designated --where "$CLOSED" --name official --members-output members.csv
          hubeval export submission --model official --name "$ENSEMBLE" -o new
          file="$ENSEMBLE/$(ls "new/$ENSEMBLE")"
          round=$(basename "${file%-"$ENSEMBLE".*}")
          if [ -e "hub/model-output/$file" ]; then
            echo "::notice::$round, the last round that has closed, has its ensemble. To make it anew, delete $file."
          else
            mkdir -p "hub/model-output/$ENSEMBLE" hub/auxiliary-data/ensemble-members
            cp "new/$file" "hub/model-output/$file"
            grep -e ^forecast_date, -e "^$round," members.csv > "hub/auxiliary-data/ensemble-members/$round.csv"
          fi

      - name: Push what is new
        working-directory: hub
        run: |
          git add --all
          if ! git diff --cached --quiet; then
            git config user.name "github-actions[bot]"
            git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
            git commit --message "Add the round's $PART"
            git pull --rebase
            git push
          fi

      # The scores are of earlier rounds, so they are wanted even if the ensemble or the push has failed.
      - name: Score, rank and report
        if: ${{ !cancelled() && env.PART == 'ensemble' }}
        run: |
          hubeval evaluate hub --into results
          if [ -f results/changes.md ]; then cat results/changes.md >> "$GITHUB_STEP_SUMMARY"; fi
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() && env.PART == 'ensemble' }}
        with:
          name: results
          path: |
            results/report.html
            results/leaderboard.csv
            results/changes.md
