"""The last step of every scenario: its checks, and one verdict for each quantity."""
