//! Lights, camera, materials, meshes, images and `lab.toml`: plain data.
