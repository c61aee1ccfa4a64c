"""One typed value that says what is asked, and one function that answers it."""
