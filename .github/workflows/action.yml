# Tries the action of this repository on its own shaders.
name: Action
on: workflow_dispatch
jobs:
  action:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: ./
        with:
          path: shaders
          host: src/scene
