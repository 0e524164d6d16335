"""The EEA's download service: what to ask for, how to reach it, and the files that it gives.

The `airbase` package supplies the addresses, codes and queries. Its client is not used, since it accepts
any certificate, ignores proxies and does not notice a half-written file.
"""
