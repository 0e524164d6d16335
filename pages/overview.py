"""Overview: what is in this network, and what did we find?"""

from tailcore.dashboard import shell, show

view = shell.begin("Overview", "When one station has an extreme month, do the others?")
show.table(view.chosen(), "stations")
