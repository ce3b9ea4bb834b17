"""The room's faces as OBJ, and their acoustic materials."""

import re
from dataclasses import dataclass

import bpy

from . import poses, roles


@dataclass
class Room:
    obj: str
    assignments: list[str]


def acoustics(material: bpy.types.Material) -> str:
    if material.periphon_acoustics != "CUSTOM":
        return str(material.periphon_acoustics)
    absorption = " ".join(f"{share:.3f}" for share in material.periphon_absorption)
    return f"{absorption} scattering {material.periphon_scattering:.3f}"


def build(depsgraph: bpy.types.Depsgraph) -> Room | None:
    """As it stands at the current frame, with modifiers. None if it has no faces."""
    lines: list[str] = []
    # By material: the surface's name in the OBJ, and what that is assigned.
    surfaces: dict[bpy.types.Material, tuple[str, str]] = {}

    def surface(material: bpy.types.Material | None) -> str:
        if material is None:
            return "unassigned"
        name = re.sub(r"\W+", "_", material.name)
        if material.periphon_acoustics == "BY_NAME":
            return name
        return surfaces.setdefault(material, (f"{name}_{len(surfaces) + 1}", acoustics(material)))[
            0
        ]

    first_vertex, has_faces = 1, False
    for marked in roles.with_role(depsgraph.scene, "ROOM"):
        evaluated = marked.evaluated_get(depsgraph)
        if marked.type not in {"MESH", "CURVE", "SURFACE", "FONT"}:
            continue
        mesh = evaluated.to_mesh()
        for vertex in mesh.vertices:
            x, y, z = poses.place_m(depsgraph.scene, evaluated.matrix_world @ vertex.co)
            lines.append(f"v {x:.5f} {y:.5f} {z:.5f}")
        materials = [
            slot.material and slot.material.original for slot in evaluated.material_slots
        ] or [None]
        for face in mesh.polygons:
            lines.append(
                f"usemtl {surface(materials[min(face.material_index, len(materials) - 1)])}"
            )
            lines.append("f " + " ".join(str(first_vertex + index) for index in face.vertices))
            has_faces = True
        first_vertex += len(mesh.vertices)
        evaluated.to_mesh_clear()
    assignments = [f"{name}: {assigned}" for name, assigned in surfaces.values()]
    return Room("\n".join(lines) + "\n", assignments) if has_faces else None
