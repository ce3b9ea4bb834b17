"""Sends poses as SpatDIF while the timeline plays or an object is dragged."""

import socket

import bpy
from bpy.app import handlers

from . import osc, poses, roles


class Stream:
    def __init__(self) -> None:
        self.socket: socket.socket | None = None
        self.sent: dict[str, poses.Pose] = {}
        self.problem = ""

    def close(self) -> None:
        if self.socket:
            self.socket.close()
        self.socket, self.sent, self.problem = None, {}, ""

    def open(self, host: str, port: int) -> None:
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self.socket.connect((host.strip(), port))
        except (OSError, UnicodeError) as error:
            self.close()
            self.problem = f"{host} cannot be reached: {error}"

    def send(self, scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
        if not self.socket:
            return
        entities = [("listener", each) for each in roles.with_role(scene, "LISTENER")[:1]]
        entities += [
            (f"source/{each.periphon_number}", each) for each in roles.with_role(scene, "SOURCE")
        ]
        for entity, marked in entities:
            pose, last = poses.pose(marked, depsgraph), self.sent.get(entity)
            if last and pose.is_near(
                last, scene.periphon_threshold_m, scene.periphon_threshold_deg
            ):
                continue
            try:
                self.socket.send(packet(entity, pose))
                self.sent[entity] = pose
            except OSError as error:
                # What went before was lost too, so all is sent again next time.
                is_refused = isinstance(error, ConnectionError)
                self.sent, self.problem = (
                    {},
                    "Nothing listened on this port at first" if is_refused else str(error),
                )
                return


def packet(entity: str, pose: poses.Pose) -> bytes:
    """SpatDIF has X to the right and Y to the front, yaw to the right and pitch upwards."""
    (front, left, up), (yaw, pitch, roll) = pose.position_m, pose.angles_deg()
    return osc.bundle(
        [
            osc.message(f"/spatdif/{entity}/position", (-left, front, up)),
            osc.message(f"/spatdif/{entity}/orientation", (-yaw, -pitch, roll)),
        ]
    )


STREAM = Stream()


def restart(context: bpy.types.Context) -> None:
    STREAM.close()
    if context.window_manager.periphon_streams:
        STREAM.open(context.scene.periphon_host, context.scene.periphon_port)
        STREAM.send(context.scene, context.evaluated_depsgraph_get())


@handlers.persistent
def on_change(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    roles.renumber(scene)
    STREAM.send(scene, depsgraph)


@handlers.persistent
def on_load(*_: object) -> None:
    bpy.context.window_manager.periphon_streams = False


HOOKS = (
    ("frame_change_post", on_change),
    ("depsgraph_update_post", on_change),
    ("load_post", on_load),
)


def register() -> None:
    for name, hook in HOOKS:
        getattr(handlers, name).append(hook)


def unregister() -> None:
    STREAM.close()
    for name, hook in HOOKS:
        getattr(handlers, name).remove(hook)
