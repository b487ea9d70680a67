"""From a store's scores to leaderboards: a plan for each target, and one ranking under every table, plot and page."""
