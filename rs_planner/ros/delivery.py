"""Sends a response again when the middleware has not yet discovered the client that waits for it.

Fast DDS gives a new client a tenth of a second to appear, which a busy computer overruns. rclpy
then drops the response with a Python warning, and the client would wait for ever.
"""

import warnings

from rclpy.impl.rcutils_logger import RcutilsLogger
from rclpy.service import Service

_TRIES = 20


def resend_to_late_clients(service: Service, logger: RcutilsLogger) -> None:
    """Make the service try each response for about two seconds."""
    warnings.filterwarnings("error", "failed to send response", RuntimeWarning)
    send_once = service.send_response

    def send(response: object, header: object) -> None:
        for _ in range(_TRIES):
            try:
                send_once(response, header)
                return
            except (RuntimeWarning, SystemError) as error:
                # rclpy does not expect its warning to be an error, so Python wraps it.
                if not isinstance(error.__cause__ or error, RuntimeWarning):
                    raise
        logger.warning(f"The client of {service.srv_name} was not reached in {_TRIES} tries")

    service.send_response = send
