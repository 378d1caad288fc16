#!/usr/bin/python3
"""Prints each way in which the exchanges on standard input and an OpenAPI 3.0 description disagree."""

import json
import re
import sys
from pathlib import Path
from typing import Any

import jsonschema  # type: ignore[import]

OPENAPI_SCHEMA = Path("/usr/share/openapi-specification/schemas/v3.0/schema.json")
METHODS = {"get", "put", "post", "delete", "patch"}


def plain(node: Any, root: Any) -> Any:
    """With references followed, and `nullable` as JSON Schema has it."""
    if isinstance(node, list):
        return [plain(item, root) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        _, _, kind, name = node["$ref"].split("/")
        return plain(root["components"][kind][name], root)
    node = {key: plain(value, root) for key, value in node.items()}
    return node | {"type": [node["type"], "null"]} if node.get("nullable") else node


def faults_of_body(content: Any, media_type: str, body: str) -> list[str]:
    if not content:
        return ["it has a body, and none is described"] if body else []
    if media_type not in content:
        return [f"{media_type} is not described"]
    value = json.loads(body) if media_type == "application/json" else body
    validator = jsonschema.Draft4Validator(content[media_type]["schema"])
    return [error.message for error in validator.iter_errors(value)]


def faults_of(exchange: Any, paths: Any, unseen: set[tuple[str, str, str]]) -> list[str]:
    path = next((p for p in paths if re.fullmatch(p.replace("{id}", "[^/]+"), exchange["path"])), None)
    method, status = exchange["method"].lower(), str(exchange["status"])
    if path is None or method not in paths[path]:
        return [] if status == ("404" if path is None else "405") else ["the route is not described"]
    operation = paths[path][method]
    if status not in operation["responses"]:
        return ["the status is not described"]
    unseen.discard((method, path, status))
    faults = faults_of_body(operation["responses"][status].get("content"),
                            exchange["type"].split(";")[0], exchange["body"])
    if "requestBody" in operation and status == "201":
        # What the schema allows is taken without a warning, and what it forbids is not.
        refusals = faults_of_body(operation["requestBody"]["content"],
                                  exchange["sent_type"], exchange["sent"])
        warnings = json.loads(exchange["body"]).get("warnings", [])
        if bool(refusals) != bool(warnings):
            faults.append(f"the schema says {refusals}, and the gateway {warnings}")
    return faults


def main() -> None:
    api = json.loads(Path(sys.argv[1]).read_text())
    jsonschema.validate(api, json.loads(OPENAPI_SCHEMA.read_text()))
    paths = plain(api["paths"], api)
    unseen = {(m, p, s) for p, item in paths.items() for m in METHODS & item.keys()
              for s in item[m]["responses"]}
    for exchange in json.load(sys.stdin):
        for fault in faults_of(exchange, paths, unseen):
            print(f"{exchange['method']} {exchange['path']} {exchange['status']}: {fault}")
    for route in sorted(unseen):
        print("never seen:", *route)


if __name__ == "__main__":
    main()
