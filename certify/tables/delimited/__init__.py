"""Text tables such as CSV: from bytes to lines, from lines to cells, and the delimiter."""
