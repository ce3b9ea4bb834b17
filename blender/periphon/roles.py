"""Which objects are heard, and their numbers."""

import bpy


def with_role(scene: bpy.types.Scene, role: str) -> list[bpy.types.Object]:
    marked = (each for each in scene.objects if each.periphon_role == role)
    return sorted(marked, key=lambda each: (each.periphon_number, each.name))


def free_number(taken: set[int]) -> int:
    return min(set(range(1, len(taken) + 2)) - taken)


def renumber(scene: bpy.types.Scene) -> None:
    """A copy of a source has its number too, and gets a free one."""
    sources = with_role(scene, "SOURCE")
    taken, seen = {source.periphon_number for source in sources}, set()
    for source in sources:
        if source.periphon_number in seen:
            source.periphon_number = free_number(taken)
            taken.add(source.periphon_number)
        seen.add(source.periphon_number)
