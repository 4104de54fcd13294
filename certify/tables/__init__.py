"""Turn a user's file or arrays into columns of exact numbers.

One rule holds throughout: a guess that could change a number is never silent. It is refused with an
InputError, or reported as a *doubt*, which the user sees as a warning. Harmless assumptions are
*notes*. Both collect on the `Table`, and end up in the certificate.

`certify.datasets.loading` drives step 1 for a file, and `certify.api.posing` for Python's objects.
`certify.datasets.posing.pose` drives the rest, and is the best place to start reading.

1. Make a `Table` of raw cells.
     files/       opens and unpacks a file, tells its format, and hands it to one of the next three
     delimited/   text, such as CSV
     workbooks/   .xlsx, .xls and .ods
     arrays       arrays and data frames, with `items` to convert each of their elements
     layout/      finds the header and the body, for both text and workbooks
2. Choose the columns.
     choosing     gives each role (response, group, ...) its columns
3. Read those columns.
     rows         decides which rows are used, and gives their numbers and labels as `Rows`
     parsing/     missing values, decimal marks, percent and currency signs, and the exact numbers
     labels       reports the groups, and labels that may be the same
4. Check the rows.
     screening/   looks for totals, and for codes such as -999, that would be taken for data

Large data go through `bulk/`, which stands in for steps 1 and 3 and works a chunk at a time. It
must give the same result as the path above, to which it falls back by raising `NotInBulk`.

Shared by all the steps:
     cells        what one cell holds: a number, a missing value or text
     table        `Row` and `Table`
     options      what a user can say about a file, such as --delimiter
     picking      the rows named by --drop-rows and --keep-rows

`writing` goes the other way, and writes CSV that is safe to open in a spreadsheet.
"""
