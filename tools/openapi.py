"""Prints the API's OpenAPI schema, from which the page's types are generated. It opens no job.

python -m tools.openapi > openapi.json
"""

import json

from collector.daemon.routes import make_api

if __name__ == "__main__":
    print(json.dumps(make_api().openapi(), indent=1))
