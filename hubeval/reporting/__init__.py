"""The report: its content, gathered from one state of the store, and the page whose scripts draw it in a browser."""
