"""A client for the Sapwood plant-growth server.

    with sapwood.Client() as client, client.create_session("tomato", days=60) as session:
        picture = session.render(labels=True)

The messages of the API are in `sapwood.v1`.
"""

from sapwood.client import Client, Generated
from sapwood.errors import (
    Aborted,
    AlreadyExists,
    DeadlineExceeded,
    Error,
    FailedPrecondition,
    InvalidArgument,
    NotFound,
    OutOfRange,
    PermissionDenied,
    ResourceExhausted,
    ServerWarning,
    Unauthenticated,
    Unavailable,
)
from sapwood.mesh import Mesh
from sapwood.picture import Kind, Picture
from sapwood.scene_options import SceneOptions
from sapwood.series import Series
from sapwood.session import Session, Soil
from sapwood.watch import Frame

__all__ = [
    "Aborted",
    "AlreadyExists",
    "Client",
    "DeadlineExceeded",
    "Error",
    "FailedPrecondition",
    "Frame",
    "Generated",
    "InvalidArgument",
    "Kind",
    "Mesh",
    "NotFound",
    "OutOfRange",
    "PermissionDenied",
    "Picture",
    "ResourceExhausted",
    "SceneOptions",
    "Series",
    "ServerWarning",
    "Session",
    "Soil",
    "Unauthenticated",
    "Unavailable",
]
