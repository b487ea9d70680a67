"""The report's page. Its scripts draw it in the browser, from numbers that were all computed beforehand."""
