"""What a journal amounts to, as small components that each apply their own actions."""
