"""The Report workspace: the form, beside the pages that it makes."""
