"""The workbench in a browser, which `gisw serve` starts.

A *document* is a text that the page can show: a file of the user's, or a *scratch* text, such as
an example, that no file stands behind. The `workspace` has all the documents. It starts with those
of the `opening`, and takes in the imports that its `fence` lets through.

The page, in `static/`, holds the text that is being edited. It asks a *question*, which names the
documents and carries their texts. `questions` turns that into a *job*, which is a call of the API.
A `worker` from the `pool` does the job, and sends back *events* as the answer grows.
`routes` has the requests that the page makes, and `guard` refuses all that are not its own.
"""
