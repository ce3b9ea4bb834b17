"""Where objects are, in Periphon's axes: X is Blender's Y, and Y is Blender's -X."""

import math
from dataclasses import dataclass

import bpy
from mathutils import Matrix, Quaternion, Vector

TO_PERIPHON = Matrix.Rotation(-math.pi / 2, 3, "Z")
# These look along their own -Z, with Y up. All others face their Y, with Z up.
LOOKING_DOWN_Z = {"CAMERA", "SPEAKER", "LIGHT"}


@dataclass(frozen=True)
class Pose:
    position_m: Vector
    rotation: Quaternion

    def angles_deg(self) -> tuple[float, float, float]:
        """The yaw to the left, the pitch downwards, and the roll to the right."""
        roll, pitch, yaw = map(math.degrees, self.rotation.to_euler("XYZ"))
        if abs(pitch) <= 90:
            return yaw, pitch, roll
        return yaw + 180, math.copysign(180, pitch) - pitch, roll + 180

    def is_near(self, other: "Pose", distance_m: float, angle_deg: float) -> bool:
        turn = self.rotation.rotation_difference(other.rotation)
        turn_deg = math.degrees(2 * math.atan2(math.hypot(turn.x, turn.y, turn.z), abs(turn.w)))
        return bool(
            (self.position_m - other.position_m).length <= distance_m and turn_deg <= angle_deg
        )


def place_m(scene: bpy.types.Scene, point: Vector) -> Vector:
    return TO_PERIPHON @ point * scene.unit_settings.scale_length


def pose(marked: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> Pose:
    """After animation, parents and constraints."""
    world = marked.evaluated_get(depsgraph).matrix_world
    # Taken from where its axes point, so that a mirrored object still faces the same way.
    _, y, z = (TO_PERIPHON @ column for column in world.to_3x3().col)
    front, up = (-z, y) if marked.type in LOOKING_DOWN_Z else (y, z)
    front, left = front.normalized(), up.cross(front).normalized()
    rotation = Matrix((front, left, front.cross(left))).transposed().to_quaternion()
    return Pose(place_m(depsgraph.scene, world.translation), rotation)
