"""What `validate` checks: submissions, a hub's other files, and a pull request."""
