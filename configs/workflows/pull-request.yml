# Checks each pull request to a hub. Copy it to .github/workflows/, and set HUBEVAL.
name: Check a pull request

# Not pull_request_target: a fork's run must get no secrets, and no right to write.
on: pull_request

permissions:
  contents: read

env:
  # What pip installs. Name a tag or a commit, so that the rules change only when you choose.
  HUBEVAL: git+https://github.com/OWNER/hubeval@COMMIT

jobs:
  validate:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      # Before the checkout, so that no file of the pull request can take part.
      - name: Install hubeval
        run: pip install "$HUBEVAL"
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - name: Check what changed
        env:
          BASE: origin/${{ github.base_ref }}
          # GitHub's time of the push. Unlike `now`, it makes nobody late whose run is queued, approved or repeated.
          SUBMITTED: ${{ github.event.pull_request.updated_at }}
        run: hubeval validate . --base "$BASE" --submitted "$SUBMITTED"
