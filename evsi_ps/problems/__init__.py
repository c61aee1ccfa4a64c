"""The paper's three problems."""
