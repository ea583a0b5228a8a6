"""Events placed in periods under counted limits. The domain's own tables and XHSTT files both become this."""
