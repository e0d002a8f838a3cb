"""The addresses for signing in, and of a user's own account."""

from django.contrib.auth.views import LogoutView
from django.urls import path

from closeout.web.sign_in import account, pages, single_sign_on

urlpatterns = [
    path("", account.home, name="home"),
    path("sign-in/", pages.sign_in, name="sign-in"),
    path("sign-in/code/", pages.second_step, name="code"),
    path("sign-in/sso/", single_sign_on.begin, name="single-sign-on"),
    # allauth looks for this name.
    path(
        "sign-in/<slug:provider_id>/callback/",
        single_sign_on.callback,
        name="openid_connect_callback",
    ),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("enter/<int:house_id>/", account.switch_house, name="switch-house"),
    path("account/", account.account, name="account"),
    path("account/password/", account.password, name="password"),
    path("account/authenticator/", account.authenticator, name="authenticator"),
    path("account/sso/", single_sign_on.connection, name="connection"),
    path("account/tokens/new/", account.new_token, name="new-token"),
    path("account/tokens/<int:token_id>/revoke/", account.revoke_token, name="revoke-token"),
    path("account/confirm/<int:role_id>/", account.confirm_operator, name="confirm-operator"),
]
