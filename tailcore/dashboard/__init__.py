"""What the pages share: routing, the sidebar, caches and ways to show a result."""
