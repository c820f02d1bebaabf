"""Price files, recognised by their content and read as one hourly series in UTC.

    sources → tabular, documents or headless → quotes → hourly → series

A table is read by the names of its columns. `publishers` adds what a publisher's files mean but do not say.
"""
