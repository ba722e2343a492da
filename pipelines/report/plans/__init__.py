"""One result as a plan for people: words, tables, charts, pages and sheets."""
