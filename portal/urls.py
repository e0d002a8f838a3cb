from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from portal import account

sign_in = LoginView.as_view(template_name="sign_in.html", form_class=account.SignInForm)

urlpatterns = [
    path("", account.home, name="home"),
    path("sign-in/", sign_in, name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("enter/<int:house_id>/", account.switch_house, name="switch-house"),
    path("account/", account.account, name="account"),
    path("account/password/", account.password, name="password"),
    path("account/tokens/new/", account.new_token, name="new-token"),
    path("account/tokens/<int:token_id>/revoke/", account.revoke_token, name="revoke-token"),
]
